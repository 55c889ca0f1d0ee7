from lclkit.commands import main

main()
