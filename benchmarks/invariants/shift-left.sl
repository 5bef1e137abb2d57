; Shifting an array left by one cell.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (old (Array Int Int)) (n Int) (i Int)))
(define-fun pre ((a (Array Int Int)) (old (Array Int Int)) (n Int) (i Int)) Bool (and (= a old) (= i 0)))
(define-fun step
  ((a (Array Int Int)) (old (Array Int Int)) (n Int) (i Int) (a! (Array Int Int))
   (old! (Array Int Int)) (n! Int) (i! Int))
  Bool
  (and (< i (- n 1)) (= a! (store a i (select a (+ i 1)))) (= old! old) (= n! n) (= i! (+ i 1))))
(define-fun post ((a (Array Int Int)) (old (Array Int Int)) (n Int) (i Int)) Bool
  (=>
    (>= i (- n 1))
    (forall ((k Int)) (=> (and (<= 0 k) (< k (- n 1))) (= (select a k) (select old (+ k 1)))))))
(inv-constraint inv pre step post)
(check-synth)
