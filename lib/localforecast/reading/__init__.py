"""From a file as people save it to a series or a long table, in four stages.

1. `cells` turns bytes into a rectangle of text.
2. `layout` finds the tables in it, and their times.
3. `selection` picks the columns and the rows that were asked for.
4. `parsing` reads them. pandas parses ISO dates and plain numbers, and only what it
   leaves is matched against other spellings.

`assembly` runs the stages for series, and `triangle` for a reporting triangle. For a
long file `clean` runs them on its two ends, and leaves the rest to `pandas.read_csv`.
"""
