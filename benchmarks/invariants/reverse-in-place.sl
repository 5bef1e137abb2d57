; Reversal in place from both ends: mirrored indices, and a middle that is still untouched.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (old (Array Int Int)) (n Int) (i Int) (j Int)))
(define-fun pre ((a (Array Int Int)) (old (Array Int Int)) (n Int) (i Int) (j Int)) Bool
  (and (= a old) (= i 0) (= j (- n 1))))
(define-fun step
  ((a (Array Int Int)) (old (Array Int Int)) (n Int) (i Int) (j Int)
   (a! (Array Int Int)) (old! (Array Int Int)) (n! Int) (i! Int) (j! Int))
  Bool
  (and
    (< i j)
    (= a! (store (store a i (select a j)) j (select a i)))
    (= old! old)
    (= n! n)
    (= i! (+ i 1))
    (= j! (- j 1))))
(define-fun post ((a (Array Int Int)) (old (Array Int Int)) (n Int) (i Int) (j Int)) Bool
  (=> (>= i j) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select a k) (select old (- n k 1)))))))
(inv-constraint inv pre step post)
(check-synth)
