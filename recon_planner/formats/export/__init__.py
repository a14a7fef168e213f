"""A checked plan, as the files that ground stations, maps and spreadsheets open."""
