; A claim about cell 99 needs no bound of 100.
; expect: solved
(set-logic ALL)
(synth-inv inv ((x (Array Int Int)) (i Int)))
(define-fun pre ((x (Array Int Int)) (i Int)) Bool (and (= (select x 99) 1) (= i 0)))
(define-fun step ((x (Array Int Int)) (i Int) (x! (Array Int Int)) (i! Int)) Bool
  (and true (= x! (store x 99 (+ (select x 99) i))) (= i! (+ i 1))))
(define-fun post ((x (Array Int Int)) (i Int)) Bool (> (select x 99) 0))
(inv-constraint inv pre step post)
(check-synth)
