"""From files, graphs and the generator to a complete Scenario.

`files` decodes bytes, `formats` turns them into sheets, `tables` turns sheets into rows, and
`filling` estimates what is missing.
"""
