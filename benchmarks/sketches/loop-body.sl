; The hole is a loop's update, and the invariant is given.
; expect: solved
(set-logic ALL)
(synth-fun update ((a (Array Int Int)) (i Int) (m Int)) Int)
(define-fun least ((a (Array Int Int)) (i Int) (m Int)) Bool
  (and
    (forall ((k Int)) (=> (and (<= 0 k) (< k i)) (<= m (select a k))))
    (exists ((k Int)) (and (<= 0 k) (< k i) (= m (select a k))))))
(declare-var a (Array Int Int))
(declare-var i Int)
(declare-var m Int)
(constraint (=> (least a i m) (least a (+ i 1) (update a i m))))
(check-synth)
