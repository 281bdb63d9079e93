"""The statistics of one dataset, stage by stage, as stored records. No I/O."""
