"""The two stages of Yu, Zhang, Chen, Gao and Zhang (2015), doi:10.7652/xjtuxb201506003."""
