__version__ = "0.4.0"

# Of cubes and job files. Raise it, with a tested migration, only if the old ones would be misread.
FORMAT_VERSION = 1
