"""The release. Workers on a cluster must have the same one."""

__version__ = "0.2.0"
