"""Questions about a problem or a labeling: is it valid, why is there none, how many, is there always one."""
