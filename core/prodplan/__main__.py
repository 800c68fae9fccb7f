from prodplan.cli import main

main()
