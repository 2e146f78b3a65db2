from gridprop.cli import main

raise SystemExit(main())
