"""The study file: its closed schema, and how presets, site tables and scenarios resolve into one Study."""
