"""The problems under examples/, in the order of the sidebar's menu."""

# The file's stem: its title, and what it shows.
EXAMPLES = {
    "wall_hook": ("Wall Hook", "A part with two countersunk screws, made lighter to print on its side"),
    "pulley_bracket": ("Pulley Bracket", "A solid block on four bolts, turned into struts for powder printing"),
    "wall_bracket": ("Wall Bracket", "A shelf bracket inside an STL outline, with solid bolt bosses"),
    "quadcopter_arm": ("Quadcopter Arm", "Three load cases, with inertia and a limit on displacement"),
    "bridge": ("Bridge", "A required deck, a roadway kept clear, and self-weight"),
    "stool": ("Stool", "Prints upside down with no supports"),
    "two_materials": ("Crane in Two Materials", "The least cost in a cheap and a stiff plastic"),
    "paper_cube_verified": ("Cube That Holds", "The paper's cube, designed to pass every check"),
    "paper_cube": ("Paper's Cube", "The paper's first use case, by its own method, which ignores buckling"),
    "paper_cube_braced": ("Paper's Braced Cube", "The paper's second use case, with its rules against supports"),
}
