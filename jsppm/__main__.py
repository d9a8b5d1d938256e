from jsppm.cli import main

main()
