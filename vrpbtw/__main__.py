from vrpbtw.cli import main

main(prog_name="vrpbtw")
