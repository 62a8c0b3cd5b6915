"""The lark grammar of the `.fuse` language."""
