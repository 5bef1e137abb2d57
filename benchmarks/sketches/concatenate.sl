; Two holes at once, one of them under a quantifier.
; expect: solved
(set-logic ALL)
(synth-fun size ((n Int) (m Int)) Int)
(synth-fun at ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int)) Int)
(declare-var a (Array Int Int))
(declare-var b (Array Int Int))
(declare-var n Int)
(declare-var m Int)
(assume (and (>= n 0) (>= m 0)))
(constraint (= (- (size n m) m) n))
(constraint (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (at a b n k) (select a k)))))
(constraint (forall ((k Int)) (=> (and (<= 0 k) (< k m)) (= (at a b n (+ n k)) (select b k)))))
(check-synth)
