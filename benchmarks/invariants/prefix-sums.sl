; Prefix sums of non-negative cells bound the cells.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (s (Array Int Int)) (n Int) (i Int)))
(define-fun pre ((a (Array Int Int)) (s (Array Int Int)) (n Int) (i Int)) Bool
  (and
    (= i 1)
    (= (select s 0) (select a 0))
    (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (>= (select a k) 0)))))
(define-fun step
  ((a (Array Int Int)) (s (Array Int Int)) (n Int) (i Int) (a! (Array Int Int))
   (s! (Array Int Int)) (n! Int) (i! Int))
  Bool
  (and (< i n) (= a! a) (= s! (store s i (+ (select s (- i 1)) (select a i)))) (= n! n) (= i! (+ i 1))))
(define-fun post ((a (Array Int Int)) (s (Array Int Int)) (n Int) (i Int)) Bool
  (=> (>= i n) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (<= (select a k) (select s k))))))
(inv-constraint inv pre step post)
(check-synth)
