; The sum stays non-negative only because of what the precondition says of the cells.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (i Int) (sum Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (i Int) (sum Int)) Bool
  (and (= i 0) (= sum 0) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (>= (select a k) 0)))))
(define-fun step
  ((a (Array Int Int)) (n Int) (i Int) (sum Int) (a! (Array Int Int)) (n! Int) (i! Int) (sum! Int))
  Bool
  (and (< i n) (= a! a) (= n! n) (= i! (+ i 1)) (= sum! (+ sum (select a i)))))
(define-fun post ((a (Array Int Int)) (n Int) (i Int) (sum Int)) Bool (>= sum 0))
(inv-constraint inv pre step post)
(check-synth)
