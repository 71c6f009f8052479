"""What a person is likely to type next, from a language and from their own writing."""
