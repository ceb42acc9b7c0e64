"""How a store keeps what was delivered apart from the office's work. Start with `archives`.

The graph is stored whole, so that it is quick to read and Cypher can see it. The *overlay* is the
patch from what was delivered to that graph, and reverting it gives the former back.

    archives         the stored form of deliveries and patches
    patch            the difference between two states of what was delivered
    overlay          recover what was delivered from the graph, edits in Cypher included
    overlay_guesses  the overlay's guessed grades, spread over many small archives
    legacy           take apart a graph that has no overlay, as release 2 or a script wrote it
    replay           derive the graph anew, and lay the kept deliveries again where need be
"""
