"""The `recon-planner` command. Modules import nothing heavy at the top, so help is quick.

They import the top-level package as `api`, which loads each public name on first use.
"""
