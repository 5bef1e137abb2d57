; The paper's swap: after any number of swaps, each element of a is an element of b.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (b (Array Int Int)) (p Int) (q Int)))
(define-fun pre ((a (Array Int Int)) (b (Array Int Int)) (p Int) (q Int)) Bool (= a b))
(define-fun step
  ((a (Array Int Int)) (b (Array Int Int)) (p Int) (q Int) (a! (Array Int Int))
   (b! (Array Int Int)) (p! Int) (q! Int))
  Bool
  (and true (= a! (store (store a p (select a q)) q (select a p))) (= b! b)))
(define-fun post ((a (Array Int Int)) (b (Array Int Int)) (p Int) (q Int)) Bool
  (forall ((k Int)) (exists ((j Int)) (= (select a k) (select b j)))))
(inv-constraint inv pre step post)
(check-synth)
