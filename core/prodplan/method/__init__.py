"""What a method is, and the context through which it sees a solve."""
