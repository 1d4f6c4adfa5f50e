from interictal.cli import main

main()
