; Examples must obey the axiom at the argument that the constraint reads, which is far from any bounded cell.
; expect: solved
(set-logic HO_ALL)
(synth-fun f ((n Int)) Int)
(declare-var twice (-> Int Int))
(declare-var n Int)
(assume (forall ((k Int)) (= (twice k) (+ k k))))
(constraint (= (f n) (- (twice (+ n 1)) n)))
(check-synth)
