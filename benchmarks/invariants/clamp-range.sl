; Cells between two symbolic ends are clamped, from the top down.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (lo Int) (hi Int) (cap Int) (i Int)))
(define-fun pre ((a (Array Int Int)) (lo Int) (hi Int) (cap Int) (i Int)) Bool (= i hi))
(define-fun step
  ((a (Array Int Int)) (lo Int) (hi Int) (cap Int) (i Int)
   (a! (Array Int Int)) (lo! Int) (hi! Int) (cap! Int) (i! Int))
  Bool
  (and
    (> i lo)
    (= a! (ite (> (select a (- i 1)) cap) (store a (- i 1) cap) a))
    (= lo! lo)
    (= hi! hi)
    (= cap! cap)
    (= i! (- i 1))))
(define-fun post ((a (Array Int Int)) (lo Int) (hi Int) (cap Int) (i Int)) Bool
  (=> (<= i lo) (forall ((k Int)) (=> (and (<= lo k) (< k hi)) (<= (select a k) cap)))))
(inv-constraint inv pre step post)
(check-synth)
