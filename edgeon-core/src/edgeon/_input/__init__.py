"""From files, graphs, data frames and the generator to a complete Scenario.

`files` decodes bytes, `sheets` finds the tables in them, `interpretation` decides what each sheet
and column means, `rows` builds rows from that alone, `filling` estimates what is missing, and
`review` doubts the result. `forecast` turns demands that change into a scenario for each year.
`vocabulary` has the words and units that they share.
"""
