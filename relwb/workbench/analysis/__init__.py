"""One analysis of a user's network, which the terminal, the JSON and the report all show.

`inputs` loads the files, `study` computes, `record` makes plain data of the result, and `wording` puts
that into words and tables.
"""
