"""From a file to an Instance, in three steps.

`exact/` reads the formats that have a name, and `guess/` works out any other layout. Both return a
`Draft`, to which `constraints/` adds what the file and the flags say beyond the times. A shop is an
Instance. Its floor is the part without the jobs: the machines, their changeovers and their hours.
"""
