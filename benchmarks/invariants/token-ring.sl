; A token is passed on; whoever holds it is the recorded owner.
; expect: solved
(set-logic ALL)
(synth-inv inv ((has (Array Int Bool)) (owner Int) (to Int)))
(define-fun pre ((has (Array Int Bool)) (owner Int) (to Int)) Bool
  (forall ((k Int)) (= (select has k) (= k owner))))
(define-fun step
  ((has (Array Int Bool)) (owner Int) (to Int) (has! (Array Int Bool)) (owner! Int) (to! Int))
  Bool
  (and true (= has! (store (store has owner false) to true)) (= owner! to)))
(define-fun post ((has (Array Int Bool)) (owner Int) (to Int)) Bool
  (forall ((k Int) (j Int)) (=> (and (select has k) (select has j)) (= k j))))
(inv-constraint inv pre step post)
(check-synth)
