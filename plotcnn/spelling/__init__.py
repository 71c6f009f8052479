"""The one decoder, from flashes to letters. docs/explanations/decoder.md gives its model as equations.

    flash -> conditioning -> scorer -> posterior -> rule -> letter

`decoder.py` joins those four parts, and every command that chooses letters calls it.
"""
