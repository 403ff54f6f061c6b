"""The API's handlers. Each takes a call and a question, and returns an answer, knowing no HTTP."""
