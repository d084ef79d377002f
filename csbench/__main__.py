from csbench.cli import main

main(prog_name="csbench")
