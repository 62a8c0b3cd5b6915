"""The .fuse language: its syntax, its expressions, and what each kind of block builds."""
