"""The numeric functions of the language, one file each. `atom.py` says what each states."""
