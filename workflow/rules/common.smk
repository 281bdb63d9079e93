from lengthwise.pipeline.snakefile.rules import Rules as LengthwiseRules

# The paths, input functions and commands of the rules. They share one name, to take few from a workflow
# that includes this one. The rules' priorities rise along the chain, so reports are finished one by one.
lw = LengthwiseRules(workflow, globals())


onstart:
    lw.handle("onstart")


onsuccess:
    lw.handle("onsuccess")


onerror:
    lw.handle("onerror")


lw.note_handlers()
