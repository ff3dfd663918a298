"""The page. It holds no physics: every number comes from `mfcore`."""
