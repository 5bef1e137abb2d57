; A sum, stated by a recursive definition: the invariant is the same call on the counter.
; expect: solved
(set-logic ALL)
(define-sort Row () (Array Int Int))
(define-fun-rec total ((a Row) (n Int)) Int (ite (<= n 0) 0 (+ (total a (- n 1)) (select a (- n 1)))))
(synth-inv inv ((a Row) (n Int) (i Int) (s Int)))
(define-fun pre ((a Row) (n Int) (i Int) (s Int)) Bool (and (>= n 0) (= i 0) (= s 0)))
(define-fun step ((a Row) (n Int) (i Int) (s Int) (b Row) (m Int) (j Int) (t Int)) Bool
  (and (< i n) (= b a) (= m n) (= j (+ i 1)) (= t (+ s (select a i)))))
(define-fun post ((a Row) (n Int) (i Int) (s Int)) Bool (=> (>= i n) (= s (total a n))))
(inv-constraint inv pre step post)
(check-synth)
