"""What solving and proving share: a problem and its plans as arrays, and the way back."""
