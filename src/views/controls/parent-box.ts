import { useEffect, useState } from 'react';

interface IBox {
  /** Whether any of it is on the screen now. */
  isSeen: boolean;
  /** Whether it has ever been on the screen. */
  wasSeen: boolean;
  width: number;
  height: number;
}

/** The size of a node's parent, and whether that parent is on the screen. */
export function useParentBox(node: React.RefObject<HTMLElement>): IBox {
  const [box, setBox] = useState<IBox>({ isSeen: false, wasSeen: false, width: 0, height: 0 });
  useEffect(() => {
    const parent = node.current?.parentElement;
    if (!parent) {
      return;
    }
    const sight = new IntersectionObserver(entries => {
      const isSeen = entries.at(-1)?.isIntersecting ?? false;
      setBox(old => ({ ...old, isSeen, wasSeen: old.wasSeen || isSeen }));
    });
    const size = new ResizeObserver(() => {
      setBox(old => ({ ...old, width: parent.clientWidth, height: parent.clientHeight }));
    });
    sight.observe(parent);
    size.observe(parent);
    return () => {
      sight.disconnect();
      size.disconnect();
    };
  }, [node]);
  return box;
}
