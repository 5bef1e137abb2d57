; A lock protocol for any number of processes: at most one is critical.
; expect: solved
(set-logic ALL)
(synth-inv inv ((critical (Array Int Bool)) (locked Bool) (p Int)))
(define-fun pre ((critical (Array Int Bool)) (locked Bool) (p Int)) Bool
  (and (not locked) (forall ((k Int)) (not (select critical k)))))
(define-fun step
  ((critical (Array Int Bool)) (locked Bool) (p Int) (critical! (Array Int Bool)) (locked! Bool) (p! Int))
  Bool
  (and
    (or (not locked) (select critical p))
    (= critical! (store critical p (not locked)))
    (= locked! (not locked))))
(define-fun post ((critical (Array Int Bool)) (locked Bool) (p Int)) Bool
  (forall ((k Int) (j Int)) (=> (and (select critical k) (select critical j)) (= k j))))
(inv-constraint inv pre step post)
(check-synth)
