; A stack as a record: only positive numbers are pushed, so all that is on it is positive.
; expect: solved
(set-logic ALL)
(declare-datatype Stack ((stack (cells (Array Int Int)) (height Int))))
(define-fun pushed ((s Stack) (v Int)) Stack (stack (store (cells s) (height s) v) (+ (height s) 1)))
(define-fun popped ((s Stack)) Stack ((_ update-field height) s (- (height s) 1)))
(define-fun top ((s Stack)) Int (select (cells s) (- (height s) 1)))
(synth-inv inv ((s Stack) (v Int)))
(define-fun pre ((s Stack) (v Int)) Bool (= (height s) 0))
(define-fun step ((s Stack) (v Int) (t Stack) (w Int)) Bool
  (or (and (> v 0) (= t (pushed s v))) (and (> (height s) 0) (= t (popped s)))))
(define-fun post ((s Stack) (v Int)) Bool (=> (> (height s) 0) (> (top s) 0)))
(inv-constraint inv pre step post)
(check-synth)
