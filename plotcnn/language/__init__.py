"""The prediction of what a person will type next, from a language and from their own writing."""
