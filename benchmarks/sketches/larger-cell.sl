; The hole is an index, known only through the cell that it selects.
; expect: solved
(set-logic ALL)
(synth-fun pick ((a (Array Int Int)) (i Int) (j Int)) Int)
(declare-var a (Array Int Int))
(declare-var i Int)
(declare-var j Int)
(constraint (>= (select a (pick a i j)) (select a i)))
(constraint (>= (select a (pick a i j)) (select a j)))
(check-synth)
