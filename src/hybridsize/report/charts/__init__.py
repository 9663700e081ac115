"""Vega-Lite specifications, which the page draws and the export writes.

A user's text goes only into data, scale domains and titles of axes. Vega-Lite turns a field's name, a sort
order and a tooltip's title into code, so those are always ours.
"""
