graph [ directed 1 node [ id 1 label "x" kind 2 ] node [ id 2 label "x" ]
edge [ source 2 target 1 ] edge [ source 1 target 3 directed 0 ] ]
