; Horn clauses in SyGuS: doubling each cell makes it even.
; expect: solved
(set-logic ALL)
(synth-fun inv ((a (Array Int Int)) (i Int)) Bool)
(chc-constraint ((a (Array Int Int))) true (inv a 0))
(chc-constraint ((a (Array Int Int)) (i Int)) (inv a i) (inv (store a i (* 2 (select a i))) (+ i 1)))
(chc-constraint
  ((a (Array Int Int)) (i Int) (k Int))
  (and (inv a i) (<= 0 k) (< k i) (= (select a k) 5))
  false)
(check-synth)
