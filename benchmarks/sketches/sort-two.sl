; An array-valued hole that orders two cells.
; expect: solved
(set-logic ALL)
(synth-fun order ((a (Array Int Int))) (Array Int Int))
(declare-var a (Array Int Int))
(constraint (<= (select (order a) 0) (select (order a) 1)))
(constraint (or (= (order a) a) (= (order a) (store (store a 0 (select a 1)) 1 (select a 0)))))
(check-synth)
