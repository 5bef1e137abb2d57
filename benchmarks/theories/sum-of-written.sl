; The sum of an array that the loop writes. Z3 does no induction, so what a write leaves alone is assumed.
; expect: solved
(set-logic ALL)
(define-sort Row () (Array Int Int))
(define-fun-rec total ((a Row) (n Int)) Int (ite (<= n 0) 0 (+ (total a (- n 1)) (select a (- n 1)))))
(assume (forall ((a Row) (n Int) (k Int) (v Int)) (=> (>= k n) (= (total (store a k v) n) (total a n)))))
(synth-inv inv ((a Row) (n Int) (i Int)))
(define-fun pre ((a Row) (n Int) (i Int)) Bool (and (>= n 0) (= i 0)))
(define-fun step ((a Row) (n Int) (i Int) (b Row) (m Int) (j Int)) Bool (and (< i n) (= b (store a i 2)) (= m n) (= j (+ i 1))))
(define-fun post ((a Row) (n Int) (i Int)) Bool (=> (>= i n) (= (* 2 n) (total a n))))
(inv-constraint inv pre step post)
(check-synth)
