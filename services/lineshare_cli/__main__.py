from lineshare_cli.main import main

main(prog_name="lineshare")
