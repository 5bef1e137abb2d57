; A count of zero means no match, and any other count has a witness.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (x Int) (i Int) (c Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (x Int) (i Int) (c Int)) Bool (and (= i 0) (= c 0)))
(define-fun step
  ((a (Array Int Int)) (n Int) (x Int) (i Int) (c Int)
   (a! (Array Int Int)) (n! Int) (x! Int) (i! Int) (c! Int))
  Bool
  (and (< i n) (= a! a) (= n! n) (= x! x) (= i! (+ i 1)) (= c! (ite (= (select a i) x) (+ c 1) c))))
(define-fun post ((a (Array Int Int)) (n Int) (x Int) (i Int) (c Int)) Bool
  (=> (and (>= i n) (>= n 0)) (= (> c 0) (exists ((k Int)) (and (<= 0 k) (< k n) (= (select a k) x))))))
(inv-constraint inv pre step post)
(check-synth)
