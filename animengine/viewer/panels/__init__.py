"""The viewer's Dear ImGui panels. They read a `Desk` and call its methods, and decide nothing."""
