"""The series of notebooks: their claims, and how they are run and committed."""
