from xlpath.cli import main

raise SystemExit(main())
